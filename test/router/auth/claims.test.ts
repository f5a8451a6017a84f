import { expect, test } from 'vitest';
import { Principal } from '../../../src/router/auth/principal.js';

const userWith = (claims) => new Principal({ kind: 'jwt', claims });

test.each([
  [{ role: 'site admin' }, ['site admin']],
  [{ roles: 'a, b' }, ['a', 'b']],
  [{ groups: '["a b","c"]' }, ['a b', 'c']],
  [{ 'cognito:groups': '[a b]' }, ['a', 'b']],
  [{ 'cognito:groups': '[7]' }, ['7']],
  [{ roles: ['a,b', 'c d', null, {}] }, ['a,b', 'c d']],
  [{ role: 'a', groups: 'a,b' }, ['a', 'b']],
  [{ roles: '["not admin]' }, []],
  [{ roles: '[]', role: '', groups: null, Role: 'a' }, []],
])('%j gives the roles %j', (claims, roles) => {
  expect(userWith(claims).roles).toEqual(roles);
});

test.each([
  [{ scope: 'read write' }, 'scope', 'write', true],
  [{ scp: ['read', 'write'] }, 'scp', 'write', true],
  [{ scp: '[read write]' }, 'scp', 'write', true],
  [{ scope: 'write:own' }, 'scope', 'write', false],
  [{ team: 'red blue' }, 'team', 'red', false],
  [{ team: 'red,blue' }, 'team', 'red', false],
  [{ team: 'red blue' }, 'team', 'red blue', true],
  [{ team: '[red blue]' }, 'team', 'red', true],
  [{ team: 'Red' }, 'team', 'red', false],
  [{ groups: 'red,blue' }, 'groups', 'red', true],
  [{ verified: 'true' }, 'verified', true, true],
  [{ verified: true }, 'verified', 'true', true],
  [{ verified: false }, 'verified', true, false],
  [{ team: {} }, 'team', '[object Object]', false],
])('in %j, claim %s holds %j: %s', (claims, type, value, expected) => {
  expect(userWith(claims).hasClaim(type, value)).toBe(expected);
});

test('with no values, a claim need only be present and not empty', () => {
  const user = userWith({ team: 'red', blank: '' });
  expect(['team', 'blank', 'absent', 'constructor'].map((type) => user.hasClaim(type))).toEqual([
    true,
    false,
    false,
    false,
  ]);
});

test.each(['lambda', 'authenticator'])('a list from a %s is JSON or a real array, and never [a b]', (kind) => {
  const rolesOf = (roles) => new Principal({ kind, claims: { roles } }).roles;
  expect(['[not admin]', '["a","b"]', ['a'], 'a,b'].map(rolesOf)).toEqual([
    ['[not admin]'],
    ['a', 'b'],
    ['a'],
    ['a', 'b'],
  ]);
});

test("Entra's scp counts as a scope", () => {
  expect(['read write', ['write'], 'writer'].map((scp) => userWith({ scp }).hasClaim('scope', 'write'))).toEqual([
    true,
    true,
    false,
  ]);
});

test.each([
  ['realm_access.roles', { realm_access: { roles: ['a', 'b'] }, role: 'usual' }, ['a', 'b']],
  ['realm_access.roles', { realm_access: 'map[roles:[a b]]' }, ['a', 'b']],
  ['realm_access.roles', { realm_access: '{"roles":["a"]}' }, ['a']],
  ['realm_access.roles', { realm_access: 'map[name:x roles:[admin]]' }, []],
  ['realm_access.roles', { realm_access: 'map[other:[x] roles:[admin] roles:[a]]' }, []],
  ['realm_access.roles', { realm_access: 'map[roles:[a]' }, []],
  ['realm_access.constructor.name', { realm_access: {} }, []],
  ['https://a.example/roles', { 'https://a.example/roles': '[a b]' }, ['a', 'b']],
  [['access', 'my.app', 'roles'], { access: 'map[account:map[roles:[x]] my.app:map[roles:[a]]]' }, ['a']],
])('the role claim %j in %j holds %j', (path, claims, roles) => {
  expect(new Principal({ kind: 'jwt', claims }, [path]).roles).toEqual(roles);
});

test('claim() returns text or nothing', () => {
  const user = userWith({ team: 'red', level: 3, blank: '', list: ['a'] });
  expect(['team', 'level', 'blank', 'list', 'constructor'].map((type) => user.claim(type))).toEqual([
    'red',
    '3',
    undefined,
    undefined,
    undefined,
  ]);
});
