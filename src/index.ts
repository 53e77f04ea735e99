export { readLimit } from './agents/limits/read-limit.js';
