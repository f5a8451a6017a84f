export { discard, holdErrors } from './write-body.js';
