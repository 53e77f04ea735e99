import type { Config } from '../../src/config/config.js';
import { ConfigError, loadConfig } from '../../src/config/load.js';

/** For saying what Errand offers while no bot can be asked. Null if it has faults, which `errand start` reports. */
export function localConfig(): Config | null {
  try {
    return loadConfig({ cwd: process.cwd(), env: process.env });
  } catch (error) {
    if (error instanceof ConfigError) return null;
    throw error;
  }
}
