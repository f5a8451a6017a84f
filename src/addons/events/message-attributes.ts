import { isRecord } from '../../util/record.js';
import { at, optionalText } from './read-record.js';

/** Binary attributes are bytes; all others, numbers too, are text. */
export type MessageAttributes = Readonly<Record<string, string | Buffer | undefined>>;

/** Reads the attributes of SQS and of SNS, which spell the same things differently. */
export function readAttributes(...maps: unknown[]): MessageAttributes {
  const attributes: Record<string, string | Buffer> = Object.create(null);
  for (const [name, attribute] of maps.filter(isRecord).flatMap((map) => Object.entries(map))) {
    const isBinary = (optionalText(attribute, 'dataType') ?? optionalText(attribute, 'Type'))?.startsWith('Binary');
    const value = at(attribute, 'Value') ?? at(attribute, isBinary ? 'binaryValue' : 'stringValue');
    if (typeof value === 'string') attributes[name] = isBinary ? Buffer.from(value, 'base64') : value;
  }
  return attributes;
}
