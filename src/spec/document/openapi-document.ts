/** An OpenAPI document as plain data. Only its outline is typed. */
export type OpenApiDocument = {
  openapi: string;
  info: { title: string; version: string; [field: string]: unknown };
  servers?: { url: string; [field: string]: unknown }[];
  paths?: Record<string, Record<string, unknown>>;
  components?: Record<string, Record<string, unknown>>;
  [field: string]: unknown;
};
