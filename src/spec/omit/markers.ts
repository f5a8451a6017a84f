import { isRecord } from '../../util/record.js';

/** What marks a node for omission: `x-internal`, or `x-audience=staff` for one value. */
export interface Marker {
  text: string;
  key: string;
  value: string | undefined;
}

/** Throws if one is not the name of an extension, with or without a value. */
export function parseMarkers(given: string | readonly string[] = []): Marker[] {
  return [given].flat().map((text) => {
    const [, key, value] = /^(x-[^\s=,]+)(?:=(.+))?$/.exec(text) ?? [];
    if (key) return { text, key, value };
    throw new TypeError(
      `To omit, name an extension, as in x-internal or x-audience=staff, not ${JSON.stringify(text)}`,
    );
  });
}

/** With no value to match, anything but a plain no marks: to publish by mistake is worse than to omit by mistake. */
export function isMarkedBy(node: unknown, { key, value }: Marker): boolean {
  const written = isRecord(node) ? node[key] : undefined;
  if (written === undefined || written === null) return false;
  if (value === undefined) return !/^(?:false|no|off|0)$/i.test(String(written));
  return [written].flat().some((one) => String(one) === value);
}
