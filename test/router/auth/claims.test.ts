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
