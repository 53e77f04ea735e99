/** What the start of a text meant, and how many characters said so. */
export type Reading = { length: number } & ({ at: number } | { problem: string });
