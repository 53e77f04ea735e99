import type { Meter, Usage } from '../../executor/attempt.js';
import type { Tokens } from '../../jobs/job.js';
import type { Request } from '../driver.js';
import { countTokens, NO_TOKENS, sumTokens, tokensSince } from '../tokens.js';
import type { ApiUsage, ModelUsage, ResultEvent } from './events.js';

interface Amount {
  cost: number;
  tokens: Tokens;
}

/** Works out what one process spent, from totals that take in the whole session. */
export class Spending {
  /** The session's totals when the process began; unknown for a session that Errand has not run before. */
  private readonly start: Meter | null;
  private readonly results: ResultEvent[] = [];
  private totals: Amount | null = null;
  /** What the last result or the last reading of the totals accounts for. */
  private known: Amount | null = null;
  /** The model's replies since then, whose output counts are too low and whose price is not told. */
  private replies = NO_TOKENS;
  private turns = 0;
  private lastReplyId: string | undefined;

  constructor(session: Request['session']) {
    this.start = session ? session.meter : {};
  }

  /** A reply comes as one event for each of its blocks. */
  addReply(id: string | undefined, usage: ApiUsage | null | undefined, isTurn: boolean): void {
    if (id !== undefined && id === this.lastReplyId) return;
    this.lastReplyId = id;
    if (isTurn) this.turns++;
    if (usage) this.replies = sumTokens([this.replies, fromApi(usage)]);
  }

  addTotals(cost: number, models: ModelUsage): void {
    if (this.start === null) return;
    const totals = { cost, tokens: fromModels(models).tokens };
    const own = since(totals, this.start);
    // A total that is no higher tells nothing new, or was set back when an earlier process was killed.
    if (own.cost <= (this.known?.cost ?? 0)) return;
    [this.totals, this.known, this.replies] = [totals, own, NO_TOKENS];
  }

  addResult(result: ResultEvent): void {
    this.results.push(result);
    this.turns = this.results.reduce((sum, each) => sum + each.num_turns, 0);
    if (typeof result.total_cost_usd !== 'number') return;
    const ownCalls = sumTokens(this.results.map((each) => (each.usage ? fromApi(each.usage) : NO_TOKENS)));
    const totals = { cost: result.total_cost_usd, tokens: fromModels(result.modelUsage ?? {}).tokens };
    const exact = this.results.flatMap(({ model_usage_since_last_result: usage }) => (usage ? fromModels(usage) : []));

    if (exact.length === this.results.length) {
      this.known = {
        cost: exact.reduce((sum, each) => sum + each.cost, 0),
        tokens: sumTokens(exact.map((each) => each.tokens)),
      };
    } else {
      const own = since(totals, isRunningTotal(totals, ownCalls, this.start) ? this.start : null);
      this.known = { cost: own.cost, tokens: countTokens(totals.tokens) > 0 ? own.tokens : ownCalls };
    }
    [this.totals, this.replies] = [totals, NO_TOKENS];
  }

  usage(): Usage {
    const tokens = sumTokens([this.known?.tokens ?? NO_TOKENS, this.replies]);
    return {
      costUsd: this.known && Number(this.known.cost.toFixed(10)),
      tokens: this.known || countTokens(tokens) > 0 ? tokens : null,
      turns: this.turns || null,
    };
  }

  /** Claude Code saves its totals as it exits, so after SIGKILL they are what they were at its start. */
  meter(killed = false): Meter | null {
    return this.totals && !killed ? { cost: this.totals.cost, ...this.totals.tokens } : this.start;
  }
}

/** Older versions begin each process at zero, which shows in totals too low to hold the earlier ones too. */
function isRunningTotal(totals: Amount, ownCalls: Tokens, start: Meter | null): boolean {
  if (totals.cost < (start?.cost ?? 0)) return false;
  return countTokens(totals.tokens) === 0 || countTokens(tokensSince(totals.tokens, start)) >= countTokens(ownCalls);
}

function since(totals: Amount, start: Meter | null): Amount {
  return { cost: totals.cost - (start?.cost ?? 0), tokens: tokensSince(totals.tokens, start) };
}

function fromApi(usage: ApiUsage): Tokens {
  return {
    input: usage.input_tokens,
    output: usage.output_tokens,
    cache_read: usage.cache_read_input_tokens,
    cache_write: usage.cache_creation_input_tokens,
  };
}

function fromModels(usage: ModelUsage): Amount {
  const models = Object.values(usage);
  const tokens = models.map((model) => ({
    input: model.inputTokens,
    output: model.outputTokens,
    cache_read: model.cacheReadInputTokens,
    cache_write: model.cacheCreationInputTokens,
  }));
  return { cost: models.reduce((sum, model) => sum + model.costUSD, 0), tokens: sumTokens(tokens) };
}
