export * from './merging.js';
