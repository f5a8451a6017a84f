import type { ErrorObject } from 'ajv';
import type { Fix } from '../finding.js';
import type { Production, Steps, Version } from './grammar.js';

export interface Fault {
  /** From the root of the document. */
  path: Steps;
  message: string;
  hint: string;
  fix?: Fix;
  /** Whether it is the key that is wrong, whatever its value. */
  inKey?: boolean;
}

/** One object under examination. */
export interface Site {
  node: Record<string, unknown>;
  path: Steps;
  kind: string;
  referable: boolean;
  production: Production;
  version: Version;
}

/** An error of ajv's, with the steps from the object to the value that it is about. */
export type Violation = ErrorObject & { steps: Steps };
