# A part with no operations is common: its servers and security hold for every part that sets none.
openapi: 3.1.0
info:
  title: Items API
  version: 1.0.0
  description: A small catalogue, which any signed-in caller may read and editors may change.
servers:
  - url: http://127.0.0.1:3000
security:
  - bearerAuth: []
components:
  securitySchemes:
    bearerAuth:
      type: http
      scheme: bearer
      bearerFormat: JWT
  schemas:
    Error:
      type: object
      required: [error, details]
      properties:
        error: { type: string }
        details: { type: string }
        issues:
          type: array
          description: What is wrong with a request that failed validation.
          items:
            type: object
            required: [in, field, message]
            properties:
              in: { type: string, enum: [path, query, header, body] }
              field: { type: string }
              message: { type: string }
  responses:
    BadRequest:
      description: The request is not valid.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Unauthorized:
      description: The caller is not signed in.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Forbidden:
      description: The caller may not do this.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    NotFound:
      description: There is no such resource.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Conflict:
      description: The resource has changed since it was read.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    ServerError:
      description: Something went wrong on the server.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
