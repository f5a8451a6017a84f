// Reads the files that flags name. They are read again for each load of the app.
import { readFileSync, statSync } from 'node:fs';
import { parseEnv } from 'node:util';
import type { Claims } from '../../router/auth/claims.js';
import { decode } from '../../spec/load/decode.js';
import { isRecord } from '../../util/record.js';

const EXAMPLE = `--claims '{"sub":"ada"}'`;

export const isClaimsFile = (argument: string) => !/^\s*[{[]/.test(argument);

/** From the argument of `--claims`: JSON, or the name of a file that holds it. */
export function readClaims(argument: string): Claims {
  const isInFile = isClaimsFile(argument);
  const owner = isInFile ? `The claims file ${argument}` : '--claims';
  if (isInFile && !isFile(argument)) {
    throw new Error(`--claims takes a JSON object or a file, and there is no file "${argument}". Try ${EXAMPLE}`);
  }
  let claims: unknown;
  try {
    claims = JSON.parse(isInFile ? decode(readFileSync(argument)).text : argument);
  } catch (error) {
    throw new Error(`${owner} cannot be read as JSON: ${(error as Error).message}`);
  }
  if (isRecord(claims) && Object.keys(claims).length > 0) return claims;
  throw new Error(`${owner} must be a JSON object with at least one claim, as in ${EXAMPLE}`);
}

/** The variables of the `--env-file` files. As with Node's own flag, a later file wins, and the shell wins over all. */
export function readEnvironment(files: readonly string[]): NodeJS.ProcessEnv {
  const fromFiles = files.map((file) => {
    if (!isFile(file)) throw new Error(`--env-file: there is no file "${file}"`);
    try {
      // Node 20 loses the variable that follows a line of spaces.
      return parseEnv(
        decode(readFileSync(file))
          .text.replace(/\r\n?/g, '\n')
          .replace(/^[ \t]+$/gm, ''),
      );
    } catch (error) {
      throw new Error(`${file}: ${(error as Error).message}`);
    }
  });
  return Object.assign({}, ...fromFiles, process.env);
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}
