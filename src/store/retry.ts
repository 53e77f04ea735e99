import { SECOND } from '../clock.js';

/** How long to wait before a write is tried again, while the database cannot be written. */
export const STORE_RETRY_MS = 2 * SECOND;
