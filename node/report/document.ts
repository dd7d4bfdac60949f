/** Writes a page: its data, style and script in one HTML file. */
import { writeWhole } from '../files.js';
import type { PageData } from './data.js';
import { PAGE_SCRIPT, PAGE_STYLE } from './page.generated.js';

const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

export function writePage(path: string, data: PageData): void {
  // Without a `<`, no text of the user's can end its element or open another.
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  const title = data.title.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  writeWhole(
    path,
    `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${PAGE_STYLE}</style>
</head>
<body>
<noscript>This page needs JavaScript to draw its pictures.</noscript>
<script type="application/json" id="data">${json}</script>
<script>${PAGE_SCRIPT}</script>
</body>
</html>
`,
  );
}
