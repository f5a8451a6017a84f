import type { App } from '../../router/app/create-app.js';
import type { OpenApiDocument } from '../../spec/document/openapi-document.js';
import type { GenerateOptions } from './options.js';

/**
 * Describes an app's routes as OpenAPI 3.1. `options` are laid over those given to `describeApi`.
 *
 * @example
 * const document = await generateSpec(app, { servers: [{ url: 'https://api.example.com' }] });
 */
export async function generateSpec(app: App, options: GenerateOptions = {}): Promise<OpenApiDocument> {
  // Loaded on use, so that it adds nothing to the cold start of an app that serves its docs.
  const { buildDocument } = await import('./build-document.js');
  return buildDocument(app, options);
}
