import { describe, expect, test } from 'vitest';
import { readAnswer } from '../../../src/hosts/gateway/read-answer.js';
import { httpEvent } from '../../../src/hosts/testing/index.js';

const target = '/a%20b?tag=x&tag=y+z&sum=1%2B1';
const headers = { 'X-Probe': ['one', 'two'], cookie: 'a=1; b=2' };
const eventFrom = (source, options = {}) => httpEvent('GET', target, { source, headers, ...options });

describe('events', () => {
  test('an HTTP API decodes the path, joins repeats, moves the cookies and omits the body', () => {
    const event = eventFrom('http', { stage: 'live' });
    expect(event).toMatchObject({
      rawPath: '/live/a b',
      rawQueryString: 'tag=x&tag=y+z&sum=1%2B1',
      queryStringParameters: { tag: 'x,y z', sum: '1+1' },
      headers: { 'x-probe': 'one,two' },
      cookies: ['a=1', 'b=2'],
    });
    expect(event).not.toHaveProperty('headers.cookie');
    expect(event).not.toHaveProperty('body');
  });

  test('a Function URL keeps the path encoded and the Cookie header', () => {
    expect(eventFrom('url')).toMatchObject({ rawPath: '/a%20b', headers: { cookie: 'a=1; b=2' } });
  });

  test('REST keeps the stage out of the path, and sends both kinds of map', () => {
    expect(eventFrom('rest')).toMatchObject({
      path: '/a%20b',
      body: null,
      headers: { 'X-Probe': 'two' },
      multiValueHeaders: { 'X-Probe': ['one', 'two'] },
      queryStringParameters: { tag: 'y z' },
      multiValueQueryStringParameters: { tag: ['x', 'y z'] },
      requestContext: { path: '/prod/a%20b' },
    });
    expect(httpEvent('GET', '/', { source: 'rest' })).toMatchObject({ resource: '/', queryStringParameters: null });
  });

  test('a load balancer decodes nothing, and in single-value mode keeps the last of each', () => {
    expect(eventFrom('alb')).toMatchObject({
      body: '',
      headers: { 'x-probe': 'two' },
      queryStringParameters: { tag: 'y+z', sum: '1%2B1' },
    });
    expect(eventFrom('alb-multi')).toMatchObject({ multiValueQueryStringParameters: { tag: ['x', 'y+z'] } });
  });

  test.each([
    ['http', 'application/json', false],
    ['http', 'application/x-www-form-urlencoded', true],
    ['rest', 'application/x-www-form-urlencoded', false],
    ['alb', 'text/csv', false],
    ['alb', 'image/png', true],
    ['url', 'text/plain; charset=utf-16le', true],
  ])('%s sends %s with isBase64Encoded %s', (source, type, isBase64Encoded) => {
    const event = httpEvent('POST', '/', { source, body: 'ab', headers: { 'content-type': type } });
    expect(event).toMatchObject({ isBase64Encoded, body: isBase64Encoded ? 'YWI=' : 'ab' });
  });

  test('a parameter named __proto__ is a field like any other', () => {
    expect(JSON.stringify(httpEvent('GET', '/?__proto__=1').queryStringParameters)).toBe('{"__proto__":"1"}');
  });
});

describe('authorizers', () => {
  const claims = { sub: 'ada', groups: ['a', 'b'], exp: 86_400, verified: true, address: { city: 'Oslo' } };
  const authorizerOf = (source, options = {}) => eventFrom(source, { claims, ...options }).requestContext.authorizer;

  test('a JWT authorizer prints claims as Go does', () => {
    const flat = { sub: 'ada', groups: '[a b]', exp: '86400', verified: 'true', address: 'map[city:Oslo]' };
    expect(authorizerOf('http')).toEqual({ jwt: { claims: flat, scopes: null } });
    expect(authorizerOf('http-v1')).toEqual({ claims: flat, scopes: null });
  });

  test('a Cognito authorizer joins arrays with commas and spells the expiry out', () => {
    expect(authorizerOf('rest').claims).toMatchObject({ groups: 'a,b', exp: 'Fri Jan 02 00:00:00 UTC 1970' });
  });

  test("a Lambda authorizer's context is flat text on REST, and unchanged on an HTTP API", () => {
    expect(authorizerOf('rest', { authorizer: 'lambda' })).toMatchObject({ principalId: 'ada', groups: '["a","b"]' });
    expect(authorizerOf('http', { authorizer: 'lambda' })).toEqual({ lambda: claims });
  });

  test('an event is refused a caller that its source could not name', () => {
    expect(() => eventFrom('alb', { claims })).toThrow('alb cannot carry claims');
    expect(() => eventFrom('alb', { iamArn: 'arn:aws:iam::1:user/ada' })).toThrow('does not name IAM callers');
  });
});

test.each([
  ['http', ['single=1', 'list=1']],
  ['rest', ['single=1', 'multi=1']],
  ['alb', ['single=1']],
  ['alb-multi', ['multi=1']],
])('%s reads only its own fields of an answer', (source, cookies) => {
  const answer = {
    statusCode: 200,
    headers: { 'Set-Cookie': 'single=1' },
    multiValueHeaders: { 'set-cookie': ['multi=1'] },
    cookies: ['list=1'],
  };
  expect(readAnswer(source, answer).cookies).toEqual(cookies);
});
