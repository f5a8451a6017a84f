import type { OpenApiDocument } from '../../spec/document/openapi-document.js';
import { sha256 } from './builtins.js';
import { withInertHtml } from './inert-markdown.js';
import { cdnUrl, VIEWERS, type ViewerName } from './viewers.js';

export interface PageOptions {
  viewer: ViewerName;
  /** The viewer's script, to put in the page. Without it, the page loads the pinned one from the CDN. */
  script?: string | undefined;
}

/**
 * A whole page. The spec is inside it, so it needs no second request: none that an authorizer could refuse, and no
 * URL that a stage, a base path or a trailing slash could break.
 */
export function renderPage(document: object, { viewer, script }: PageOptions): string {
  const { integrity, start } = VIEWERS[viewer];
  const url = cdnUrl(VIEWERS[viewer]);
  const inline = script === undefined ? undefined : inlineScript(script);
  const starter = `{
const spec = JSON.parse(document.getElementById('spec').textContent);
const element = document.getElementById('docs');
try { ${start} } catch (error) { element.textContent = 'The viewer did not start: ' + error.message; }
}`;
  // A part may lack these, and the viewers need them.
  const { openapi = '3.1.0', info, paths = {} } = document as Partial<OpenApiDocument>;
  const complete = { ...document, openapi, info: { title: 'API reference', version: '', ...info }, paths };
  const json = JSON.stringify(withInertHtml(complete));
  const policy = [
    "default-src 'none'",
    `script-src ${inline === undefined ? url : hashOf(inline)} ${hashOf(starter)}`,
    "style-src 'unsafe-inline'",
    `img-src ${["'self'", 'data:', 'blob:', ...imageOrigins(json)].join(' ')}`,
    'font-src data:',
    'worker-src blob:',
    // Scalar sends trial requests to the API's servers.
    `connect-src ${viewer === 'scalar' ? '* blob: data:' : "'none'"}`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>${escapeHtml(String(complete.info.title))}</title>
<link rel="icon" href="data:,">
<style>body { margin: 0 }</style>
</head>
<body>
<noscript>This page needs JavaScript.</noscript>
<div id="docs"></div>
<script id="spec" type="application/json">${json.replaceAll('<', '\\u003c')}</script>
${inline === undefined ? `<script src="${url}" integrity="${integrity}" crossorigin="anonymous">` : `<script>${inline}`}</script>
<script>${starter}</script>
</body>
</html>
`;
}

const escapeHtml = (text: string) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

const hashOf = (script: string) => `'sha256-${sha256(script)}'`;

/** The same script with nothing in it that the HTML parser would act on or change, which would spoil its hash. */
function inlineScript(script: string): string {
  return script
    .replace(/^\/\/# sourceMappingURL=.*$/m, '')
    .replace(/<(?=\/script|!--)/gi, '\\x3c')
    .replace(/\r\n?/g, '\n')
    .replaceAll('\0', '\\x00');
}

/** Where the spec's logo and Markdown images are. Any other image, such as a viewer's own badge, is not fetched. */
function imageOrigins(json: string): Set<string> {
  const uses = json.matchAll(/(?:!\[[^\]"]*\]\(|"x-logo":\{[^{}]*?"url":")(https?:\/\/[\w.:-]+)/g);
  return new Set(Array.from(uses, ([, origin]) => origin as string));
}
