import type { Core } from '../core.js';
import { messageOf } from '../errors.js';
import { identify } from './access.js';
import { Channels } from './channels.js';
import { formsOf } from './forms.js';
import { HomePages } from './home-pages.js';
import { audiencesAt, overhear } from './inbox/caller.js';
import { CatchUp } from './inbox/catch-up.js';
import { Inbox } from './inbox/inbox.js';
import { Courier } from './outbox/courier.js';
import { deliver, type Route } from './outbox/deliver.js';
import { ProgressPacer } from './outbox/progress.js';
import { isEdit } from './outbox/queue.js';
import type { ChatHost, ChatPlatform, Connection } from './platform.js';
import { suggest } from './suggestions.js';

/** Joins one platform to the core. Links share nothing, so an outage of one never touches another. */
export class ChatLink {
  connection: Connection = { state: 'connecting', detail: 'Starting' };

  readonly #route: Route;
  readonly #inbox: Inbox;
  readonly #catchUp: CatchUp;
  readonly #courier: Courier;
  readonly #pacer: ProgressPacer;
  readonly #homePages: HomePages;
  #listening = true;

  constructor(
    private readonly core: Core,
    readonly platform: ChatPlatform,
  ) {
    this.#route = { core, platform, channels: new Channels(core, platform) };
    this.#inbox = new Inbox(this.#route);
    this.#catchUp = new CatchUp(this.#route, this.#inbox);
    this.#pacer = new ProgressPacer(core, platform);
    this.#homePages = new HomePages(core, platform);
    this.#courier = new Courier(core, platform.name, async (item) => {
      await deliver(this.#route, item);
      if (isEdit(item.lane)) this.#pacer.countEdit();
    });
    platform.connect(this.#host());
  }

  async stopListening(): Promise<void> {
    this.#listening = false;
    this.#inbox.stop();
    this.#catchUp.stop();
    this.#pacer.stop();
    this.#homePages.stop();
    await this.platform.close();
  }

  flush(deadline: number): Promise<void> {
    return this.#courier.flushAndStop(deadline);
  }

  #host(): ChatHost {
    return {
      commands: formsOf(this.core.config),
      receive: (incoming, redelivered) => void this.#inbox.receive(incoming, redelivered),
      connection: (connection) => this.#connectionChanged(connection),
      overhear: (place, id) => overhear(this.#route, place, id),
      homeOpened: (origin) => this.#homePages.opened(origin),
      admits: async (origin) => (await identify(this.core.config, this.platform, origin)).actor !== null,
      suggest: async (origin, kind, typed) => {
        const { actor } = await identify(this.core.config, this.platform, origin);
        return actor ? suggest(this.core, kind, typed, audiencesAt(this.#route, origin.place)) : [];
      },
    };
  }

  #connectionChanged(connection: Connection): void {
    if (!this.#listening) return;
    const { log } = this.core;
    const { name } = this.platform;
    const news = JSON.stringify(connection) !== JSON.stringify(this.connection);
    this.connection = connection;
    if (connection.state !== 'connected') {
      this.#catchUp.stop();
      if (news) log[connection.state === 'failed' ? 'error' : 'warn'](`Not connected to ${name}: ${connection.detail}`);
      return;
    }
    if (name !== 'terminal') log.info(`Connected to ${name}`);
    this.#catchUp.start();
    this.#courier.retryNow();
    void this.#checkHome();
  }

  async #checkHome(): Promise<void> {
    const home = this.core.config.homeChannels[this.platform.name];
    if (home === undefined) return;
    try {
      await this.#route.channels.idOf(home);
    } catch (error) {
      this.core.log.warn(
        `Cannot find the home channel ${home} (ERRAND_CHANNEL) on ${this.platform.name}: ${messageOf(error)}`,
      );
    }
  }
}
