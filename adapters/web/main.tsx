import { render } from 'preact';
import { App } from './app.js';
import { followSignInLinks } from './data/sign-in.js';
import './styles/base.css';
import './styles/controls.css';
import './styles/shell.css';
import './styles/page.css';
import './styles/jobs.css';
import './styles/job.css';
import './styles/prose.css';
import './styles/log.css';
import './styles/form.css';
import './styles/reports.css';
import './styles/chart.css';

await followSignInLinks();
render(<App />, document.body);
