/** The last lines of some output, up to a size in bytes. */
export class OutputTail {
  private lines: string[] = [];
  private length = 0;

  constructor(private readonly maxBytes: number) {}

  add(line: string): void {
    this.lines.push(line);
    this.length += line.length + 1;
    // Cutting only at twice the size keeps the work per line constant.
    if (this.length > 2 * this.maxBytes) {
      this.lines = [this.text()];
      this.length = this.maxBytes;
    }
  }

  text(): string {
    const text = this.lines.join('\n');
    if (Buffer.byteLength(text) <= this.maxBytes) return text;
    const bytes = Buffer.from(text).subarray(-this.maxBytes);
    const firstWhole = bytes.findIndex((byte) => (byte & 0xc0) !== 0x80);
    return bytes.toString('utf8', firstWhole);
  }
}
