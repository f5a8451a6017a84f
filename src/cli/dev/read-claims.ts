import { readFileSync, statSync } from 'node:fs';
import type { Claims } from '../../router/auth/claims.js';
import { decode } from '../../spec/load/decode.js';
import { isRecord } from '../../util/record.js';

const EXAMPLE = `--claims '{"sub":"ada"}'`;

export const isClaimsFile = (argument: string) => !/^\s*[{[]/.test(argument);

/** From the argument of `--claims`: JSON, or the name of a file that holds it. */
export function readClaims(argument: string): Claims {
  const isFile = isClaimsFile(argument);
  const owner = isFile ? `The claims file ${argument}` : '--claims';
  if (isFile && !statSync(argument, { throwIfNoEntry: false })?.isFile()) {
    throw new Error(`--claims takes a JSON object or a file, and there is no file "${argument}". Try ${EXAMPLE}`);
  }
  let claims: unknown;
  try {
    claims = JSON.parse(isFile ? decode(readFileSync(argument)).text : argument);
  } catch (error) {
    throw new Error(`${owner} cannot be read as JSON: ${(error as Error).message}`);
  }
  if (isRecord(claims) && Object.keys(claims).length > 0) return claims;
  throw new Error(`${owner} must be a JSON object with at least one claim, as in ${EXAMPLE}`);
}
