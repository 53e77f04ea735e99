import { useEffect, useState } from 'preact/hooks';
import { SECOND } from '../../../src/clock.js';
import type { News } from '../../../src/outside/dashboard/news.js';
import { ApiError, get, problemOf } from './api.js';
import { news } from './news.js';

// A slow query, such as a search of every job, is repeated less often, so that an open page never keeps the bot busy.
const REST_PER_MS_OF_WORK = 4;
const LONGEST_REST_MS = 3 * SECOND;

export interface Loaded<Data> {
  /** While another path loads, this is still what the one before gave. */
  data: Data | null;
  problem: string | null;
}

/** Loads `path`, and again whenever news comes that `concerns` it. */
export function useData<Data>(path: string, concerns: (news: News) => boolean): Loaded<Data> {
  const [loaded, setLoaded] = useState<Loaded<Data>>({ data: null, problem: null });
  useEffect(() => {
    const left = new AbortController();
    const { signal } = left;
    let [isStale, isBusy, hasFailed, hasLoaded] = [false, false, false, false];
    const load = async (): Promise<void> => {
      isStale = true;
      if (isBusy) return;
      isBusy = true;
      while (isStale && !signal.aborted) {
        isStale = false;
        const began = performance.now();
        try {
          const data = await get<Data>(path, signal);
          [hasFailed, hasLoaded] = [false, true];
          if (!signal.aborted) setLoaded({ data, problem: null });
        } catch (error) {
          const isRefused = error instanceof ApiError && error.status >= 400 && error.status < 500;
          hasFailed = !isRefused;
          if (!signal.aborted)
            setLoaded(({ data }) => ({ data: hasLoaded && !isRefused ? data : null, problem: problemOf(error) }));
        }
        const rest = Math.min((performance.now() - began) * REST_PER_MS_OF_WORK, LONGEST_REST_MS);
        await new Promise((resolve) => setTimeout(resolve, rest));
      }
      isBusy = false;
    };
    void load();
    const unwatch = news.watch((latest) => {
      if (latest && (hasFailed || concerns(latest))) void load();
    });
    return () => {
      unwatch();
      left.abort();
    };
  }, [path]);
  return loaded;
}
