export { compress } from './compress.js';
export { etag } from './etag.js';
export { httpErrors } from './http-errors.js';
export { secureHeaders } from './secure-headers.js';
export { timeout } from './timeout.js';
