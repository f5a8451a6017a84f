import { Literals } from '../load/literals.js';
import { writeYaml } from './write-yaml.js';

/** For a document that was never read from text, and so has no spelling to keep. */
export const asYaml = (document: object): string => writeYaml(document, new Literals());

export const asJson = (document: object): string => `${JSON.stringify(document, null, 2)}\n`;
