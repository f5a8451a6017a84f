import { ruleTable } from './rule-table.js';

ruleTable('https-servers', {
  valid: {
    'secure and relative URLs': 'servers: [{ url: "https://a.test" }, { url: "wss://a.test" }, { url: /v1 }]',
    'loopback addresses':
      'servers: [{ url: "http://localhost:3000/v1" }, { url: "http://127.0.0.1" }, { url: "http://[::1]:80" }]',
  },
  invalid: {
    'plain HTTP at any level':
      'servers: [{ »url: "HTTP://a.test" }]\npaths: { /a: { get: { servers: [{ »url: "ws://a.test" }] } } }',
    'a host that only starts like localhost': 'servers: [{ »url: "http://localhost.a.test" }]',
    'a variable that can choose HTTP':
      'servers: [{ »url: "{s}://a.test", variables: { s: { default: https, enum: [https, http] } } }]',
    'loopback, if the option says so': {
      spec: 'servers: [{ »url: "http://localhost" }]',
      options: { allowLoopback: false },
    },
  },
});
