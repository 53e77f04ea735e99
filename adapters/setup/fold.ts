const NARROWEST = 30;

/** Breaks lines between words to fit the terminal, less `margin`. A path or a link stays whole, as does piped output. */
export function fold(text: string, margin: number): string {
  const width = process.stdout.isTTY ? process.stdout.columns - margin : 0;
  if (width < NARROWEST) return text;
  return text.replace(new RegExp(`(?=.{${width + 1}})(.{1,${width}}|\\S+) `, 'g'), '$1\n');
}
