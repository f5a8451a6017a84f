import { defineRule } from '../src/lint/define-rule.js';

/** "page_token" and "nextToken" are cursors, so a token counts only alone or after one of these words. */
const CREDENTIALS = [
  ...['password', 'passwd', 'passphrase', 'secret', 'credential', 'credentials', 'authorization', 'jwt'],
  ...['api key', 'access key', 'secret key', 'private key'],
  ...['access token', 'refresh token', 'id token', 'auth token', 'api token', 'bearer token', 'session token'],
];

export default defineRule({
  id: 'no-credentials-in-url',
  description: 'No credential travels in a URL, where logs, caches and browser history keep it.',
  hint: 'Send it in a header or in the body.',
  options: {
    names: {
      description: 'More parameter names that hold a credential, in any style.',
      schema: { type: 'array', items: { type: 'string', pattern: '[A-Za-z0-9]' } },
      default: [] as string[],
    },
  },
  create({ options, report }) {
    const endings = new Set([...CREDENTIALS, ...options.names].map((name) => wordsOf(name).join('')));
    // The last words say what a value is: "client_secret" is a secret, and "secret_id" is not.
    const isCredential = (name: string) =>
      name.toLowerCase() === 'token' ||
      wordsOf(name).some((_, index, words) => endings.has(words.slice(index).join('')));
    return {
      Parameter(parameter) {
        const [name, place] = [parameter.get('name').string, parameter.get('in').string];
        if (name === undefined || parameter.get('schema').resolve().get('type').value === 'boolean') return;
        if ((place === 'query' || place === 'path') && isCredential(name)) {
          report(parameter.get('name'), `The ${place} parameter "${name}" puts a credential in the URL.`);
        }
      },
      SecurityScheme(scheme) {
        if (scheme.get('type').value === 'apiKey' && scheme.get('in').value === 'query') {
          report(scheme.get('in'), `The security scheme "${scheme.key}" puts its key in the URL.`, {
            hint: 'Use "in: header".',
          });
        }
      },
      Server(server) {
        const url = server.get('url').string ?? '';
        const queryNames = [...url.matchAll(/[?&]([^=&]+)=/g)].map(([, name = '']) => name);
        if (/^[^/]*\/\/[^/?#]*@/.test(url) || queryNames.some(isCredential)) {
          report(server.get('url'), 'The server URL holds a credential.', {
            hint: 'Remove it, and declare a security scheme.',
          });
        }
      },
    };
  },
});

const wordsOf = (name: string) =>
  (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? []).map((word) => word.toLowerCase());
