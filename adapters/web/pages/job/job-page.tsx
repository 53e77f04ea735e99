import type { JSX } from 'preact';
import type { JobDetail } from '../../../../src/outside/dashboard/jobs.js';
import { headline } from '../../../../src/text.js';
import { useData } from '../../data/use-data.js';
import { Buttons } from '../../parts/buttons.js';
import { Icon } from '../../parts/icon.js';
import { Markdown } from '../../parts/markdown.js';
import { Blocks } from '../../parts/message.js';
import { Awaited, Page, Panel } from '../../parts/page.js';
import { JobBadge, TONES } from '../../parts/status.js';
import { Countdown, Elapsed } from '../../parts/time.js';
import { dueAt } from '../jobs/job-list.js';
import { JobFacts } from './job-facts.js';
import { LogView } from './log-view.js';
import { useLog } from './use-log.js';

export function JobPage({ id }: { id: string }): JSX.Element {
  const { data: job, problem } = useData<JobDetail>(
    `web/jobs/${id}`,
    ({ jobs }) => jobs === 'all' || jobs.some((changed) => changed.endsWith(id.toLowerCase())),
  );
  const log = useLog(id);
  const crumbs = (
    <p class="crumbs">
      <a href="#/jobs">Jobs</a>
      <Icon name="forward" />
      <span class="id">{job?.id ?? id}</span>
    </p>
  );
  return (
    <Page title={job?.title ?? 'Job'} above={crumbs}>
      {job ? (
        <div class="job-layout">
          <div class="stack">
            <Card job={job} step={log.step} />
            {job.questions.map((question) => (
              <Question key={question.id} {...question} />
            ))}
            {!job.title.endsWith(job.prompt.trim()) && (
              <Panel title="Prompt">
                <p class="prompt padded">{job.prompt}</p>
              </Panel>
            )}
            {job.answer && (
              <Panel title="Answer">
                <div class="padded">
                  <Markdown source={job.answer.text} />
                  {!job.answer.whole && <p class="note">The answer goes on. The output below has all of it.</p>}
                </div>
              </Panel>
            )}
            <LogView id={job.id} log={log} isScript={job.type === 'command'} />
          </div>
          <JobFacts job={job} />
        </div>
      ) : (
        <Awaited problem={problem} />
      )}
    </Page>
  );
}

function Card({ job, step }: { job: JobDetail; step: string | null }): JSX.Element {
  // The card begins with the id and the request, which head this page, and a line of progress that is live here.
  const blocks = job.card.blocks.slice(job.working_since === null ? 2 : 3);
  const due = dueAt(job);
  return (
    <section class={`panel card ${job.needs_person ? 'warn' : TONES[job.status]}`} aria-label="Status">
      <div class="card-state">
        <div class="card-head" aria-live="polite">
          <JobBadge job={job} />
          {due && <Countdown at={due} />}
        </div>
        {job.working_since !== null && (
          <p class="step">
            <Elapsed since={job.working_since} /> · {step ? headline(step, 200) : 'No output yet'}
          </p>
        )}
        {blocks.length > 0 && <Blocks blocks={blocks} />}
      </div>
      <Buttons buttons={job.card.buttons} />
      {job.error && job.status === 'failed' && job.exit_reason !== 'budget' && <pre class="failure">{job.error}</pre>}
    </section>
  );
}

function Question({ subject, message, expires_at }: JobDetail['questions'][number]): JSX.Element {
  return (
    <section class="panel question" aria-label="Question">
      {subject && <Blocks blocks={subject.blocks} />}
      <Blocks blocks={message.blocks} />
      <div class="question-foot">
        <Buttons buttons={message.buttons} />
        <span class="note">
          Expires in <Countdown at={expires_at} />
        </span>
      </div>
    </section>
  );
}
