export { type AppServer, type ServeOptions, serve } from './serve.js';
