import { ruleTable } from './rule-table.js';

const parameters = (...list: string[]) =>
  `paths: { /a: { parameters: [${list.map((each) => `{ ${each} }`).join(', ')}] } }`;

ruleTable('no-credentials-in-url', {
  valid: {
    'credentials in headers and cookies': parameters('name: api_key, in: header', 'name: password, in: cookie'),
    'cursors and ids': parameters(
      'name: page_token, in: query',
      'name: nextToken, in: query',
      'name: secretId, in: path',
    ),
    'a switch': parameters('name: include_secret, in: query, schema: { type: boolean }'),
    'an at sign in the path of a server': 'servers: [{ url: "https://a.test/@me" }]',
  },
  invalid: {
    'credentials in any style': parameters(
      '»name: apiKey, in: query',
      '»name: client_secret, in: query',
      '»name: token, in: path',
    ),
    'a key in the query': 'components: { securitySchemes: { k: { type: apiKey, name: k, »in: query } } }',
    'credentials in a server URL': 'servers: [{ »url: "https://me:pw@a.test" }, { »url: "/v1?access_token=1" }]',
    'a name from the options': { spec: parameters('»name: card_pin, in: query'), options: { names: ['PIN'] } },
  },
});
