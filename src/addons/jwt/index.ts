export { jwtBearer } from './jwt-bearer.js';
export type { JwtBearerOptions } from './options.js';
