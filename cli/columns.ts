/** Lines of cells in columns: so many flush left, and the rest flush right. The first line has every column. */
export function inColumns(lines: readonly (readonly string[])[], left = 0): string[] {
  const widths = lines[0].map((_, i) =>
    lines.reduce((width, line) => Math.max(width, line[i]?.length ?? 0), 0),
  );
  const padded = (cell: string, i: number): string =>
    i < left ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return lines.map((line) => line.map(padded).join('  ').trimEnd());
}
