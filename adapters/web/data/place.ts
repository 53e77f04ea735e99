import { Cell } from './cell.js';

/** The page that is shown. It is kept in the fragment, so the dashboard works under any path of a proxy. */
export interface Place {
  section: string;
  id: string | null;
  query: URLSearchParams;
}

function readPlace(): Place {
  const [, section = 'jobs', id = null, query] =
    /^#\/([^/?]+)(?:\/([\w-]+))?[^?]*(?:\?(.*))?$/.exec(location.hash) ?? [];
  return { section, id, query: new URLSearchParams(query) };
}

export const place = new Cell(readPlace());
addEventListener('hashchange', () => place.set(readPlace()));

export const jobLink = (id: string): string => `#/jobs/${id}`;

export function go(link: string): void {
  location.hash = link;
}

/** Leaves no entry in the history, as for each letter of a search. */
export function goInPlace(link: string): void {
  history.replaceState(null, '', link);
  place.set(readPlace());
}
