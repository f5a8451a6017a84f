export const JSON_TYPE = 'application/json';
export const FORM_TYPE = 'application/x-www-form-urlencoded';
export const MULTIPART_TYPE = 'multipart/form-data';

/** `Application/JSON; charset=utf-8` gives `application/json`. */
export function mediaTypeOf(contentType: string): string {
  const end = contentType.indexOf(';');
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}

export function isJsonType(mediaType: string): boolean {
  return mediaType === JSON_TYPE || mediaType.endsWith('+json');
}

export function isTextType(mediaType: string): boolean {
  return mediaType.startsWith('text/') || /[/+](xml|yaml)$/.test(mediaType);
}

/** Only the types that are known to be bytes: an unknown one is neither this nor text. */
export function isBinaryType(mediaType: string): boolean {
  return /^(image|audio|video|font)\/|^application\/(octet-stream|pdf|g?zip)$/.test(mediaType);
}

/** The most specific of `ranges`, which may hold wildcards such as `image/*`, that covers `mediaType`. */
export function bestRange(mediaType: string, ranges: readonly string[]): string | undefined {
  for (const wanted of [mediaType, mediaType.replace(/\/.*/s, '/*'), '*/*']) {
    const found = ranges.find((range) => mediaTypeOf(range) === wanted);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The offer that an Accept header likes best. The first one wins a tie, and serves when none is acceptable. */
export function negotiate(accept: string | undefined, offers: readonly string[]): string | undefined {
  const ranges = accept?.split(',') ?? [];
  const weights = offers.map((offer) => {
    const range = bestRange(mediaTypeOf(offer), ranges);
    return range === undefined ? 0 : Number(/;\s*q=([\d.]+)/i.exec(range)?.[1] ?? 1) || 0;
  });
  return offers[weights.indexOf(Math.max(...weights))];
}
