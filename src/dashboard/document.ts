import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { reasonOf } from '../../connectors/system-errors.js';

/** The front end as one HTML document. With `data` from `embed` it is a report, and without it polls its server. */
export type Page = (data?: string) => string;

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E%3Cpath d='M1 5h5l2 8q1-7 7-8' fill='none' stroke='%232f6fdb' stroke-width='2' stroke-linejoin='round'/%3E%3C/svg%3E";

/** JSON in which no text can end the script element that holds it. */
export function embed(data: unknown): string {
  return JSON.stringify(data).replaceAll('<', '\\u003c');
}

export async function loadPage(): Promise<Page> {
  const [script, style] = await Promise.all([readBundle('page.js'), readBundle('page.css')]);
  // The browser itself refuses any other code, and any request to another host.
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; img-src data:; base-uri 'none'; form-action 'none'`;
  return (data) => `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}${data === undefined ? "; connect-src 'self'" : ''}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>evmon</title>
<link rel="icon" href="${ICON}">
<style>${style}</style>
</head>
<body>
<noscript>This page draws its charts with JavaScript.</noscript>
${data === undefined ? '' : `<script type="application/json" id="report">${data}</script>`}
<script>${script}</script>
</body>
</html>
`;
}

/** Found from the package's root, which is the same whether this runs compiled or from source. */
async function readBundle(name: string): Promise<string> {
  const root = dirname(createRequire(import.meta.url).resolve('evidence-monitor/package.json'));
  const path = join(root, 'dist', 'dashboard', name);
  return readFile(path, 'utf8').catch((error: unknown) => {
    throw new Error(`Cannot read the dashboard's page ${path}: ${reasonOf(error)}. Run "npm run build".`);
  });
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
