import { isRecord } from '../../util/record.js';
import { REDACTED, type Redaction, toLoggable } from './redaction.js';

const PLACEHOLDER = /\{\{[\w.]*\}\}|\{([A-Za-z_][\w.]*)\}/g;

interface Described {
  message: string;
  fields: Record<string, unknown>;
}

const isError = (value: unknown): value is { errorMessage: string } =>
  isRecord(value) && typeof value.errorMessage === 'string';

/** Turns the arguments of a log call into its message and fields. */
export function describeArguments(template: unknown, values: readonly unknown[], isSecret: Redaction): Described {
  if (typeof template !== 'string') {
    // `log.error(error)`, and pino's order: `log.info(fields, 'message')`.
    const [first, ...rest] = values;
    if (typeof first === 'string') return describeArguments(first, [...rest, template], isSecret);
    const { fields } = describeArguments('', [template, ...values], isSecret);
    return { message: typeof fields.errorMessage === 'string' ? fields.errorMessage : '', fields };
  }
  // With no arguments the message is plain text, whatever braces it holds.
  if (values.length === 0) return { message: template, fields: {} };

  const named = new Map<string, unknown>();
  const message = template.replace(PLACEHOLDER, (text, name: string | undefined) => {
    if (name === undefined) return text.slice(1, -1);
    if (!named.has(name)) {
      if (named.size === values.length) return text;
      named.set(name, isSecret(name) ? REDACTED : toLoggable(values[named.size], isSecret));
    }
    return show(named.get(name));
  });

  const leftOver = values.slice(named.size).map((value) => toLoggable(value, isSecret));
  // There is one set of error fields, so a second error joins the unnamed values.
  const firstError = leftOver.find(isError);
  const spread = leftOver.filter(isRecord).filter((object) => !isError(object) || object === firstError);
  const unnamed = leftOver.filter((value) => value !== undefined && !spread.some((object) => object === value));
  const fields = Object.fromEntries([
    ...spread.flatMap((object) => Object.entries(object)),
    ...(unnamed.length > 0 ? [['values', unnamed]] : []),
    ...named,
  ]);
  return { message, fields };
}

function show(value: unknown): string {
  if (isError(value)) return value.errorMessage;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
