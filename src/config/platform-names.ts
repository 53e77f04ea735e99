/** The chat platforms. Each name is also a `trigger_type`. */
export const PLATFORMS = ['slack', 'discord'] as const;
export type PlatformName = (typeof PLATFORMS)[number];
