paths:
  /v1/ping:
    get:
      operationId: ping
      summary: See that the API answers
      tags: [ping]
      security: []
      responses:
        "200":
          description: It does.
          content:
            application/json:
              schema:
                type: object
                required: [pong]
                properties:
                  pong: { type: boolean }
        "400": { $ref: "#/components/responses/BadRequest" }
        "500": { $ref: "#/components/responses/ServerError" }
