# A partial spec: the version, servers, security and error responses come from common.yaml.
paths:
  /v1/items:
    get:
      operationId: listItems
      summary: List the items, oldest first
      tags: [items]
      parameters:
        - name: limit
          in: query
          schema: { type: integer, minimum: 1, maximum: 100 }
        - name: cursor
          in: query
          description: From the page before.
          schema: { type: string, maxLength: 500 }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ItemPage" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "500": { $ref: "#/components/responses/ServerError" }
    post:
      operationId: createItem
      summary: Create an item
      tags: [items]
      x-authorization:
        policies: [editors]
        requires: [{ role: [editor, admin] }]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/NewItem" }
      responses:
        "201":
          description: The new item.
          headers:
            Location:
              schema: { type: string }
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Item" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "500": { $ref: "#/components/responses/ServerError" }

  /v1/items/export:
    get:
      operationId: exportItems
      summary: Stream the whole list, an item a line
      tags: [items]
      responses:
        "200":
          description: Each line is an ItemSummary.
          content:
            application/x-ndjson:
              schema: { type: string }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "500": { $ref: "#/components/responses/ServerError" }

  /v1/items/{id}:
    parameters:
      - name: id
        in: path
        required: true
        schema: { $ref: "#/components/schemas/ItemId" }
    get:
      operationId: getItem
      summary: Get an item
      tags: [items]
      responses:
        "200":
          description: The item.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Item" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "500": { $ref: "#/components/responses/ServerError" }
    patch:
      operationId: updateItem
      summary: Change an item
      description: Answers 409 if someone else has changed the item since you read it.
      tags: [items]
      x-authorization:
        policies: [editors]
        requires: [{ role: [editor, admin] }]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/ItemChanges" }
      responses:
        "200":
          description: The item, with its new version.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Item" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "500": { $ref: "#/components/responses/ServerError" }
    delete:
      operationId: deleteItem
      summary: Delete an item
      tags: [items]
      x-authorization:
        policies: [editors]
        requires: [{ role: [editor, admin] }]
      responses:
        "204":
          description: The item is gone, or never was.
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "500": { $ref: "#/components/responses/ServerError" }

components:
  schemas:
    ItemId: { type: string, pattern: "^[a-z0-9-]{1,36}$" }
    Item:
      type: object
      required: [id, name, createdAt, version]
      additionalProperties: false
      properties:
        id: { $ref: "#/components/schemas/ItemId" }
        name: { type: string, minLength: 1, maxLength: 100 }
        description: { type: string, maxLength: 50000 }
        createdAt: { type: string, format: date-time }
        version: { type: integer, minimum: 1, maximum: 1000000000, description: Rises with each change. }
    NewItem:
      type: object
      required: [name]
      additionalProperties: false
      properties:
        name: { type: string, minLength: 1, maxLength: 100 }
        description: { type: string, maxLength: 50000 }
    ItemChanges:
      type: object
      required: [version]
      additionalProperties: false
      properties:
        name: { type: string, minLength: 1, maxLength: 100 }
        description: { type: string, maxLength: 50000 }
        version: { type: integer, minimum: 1, maximum: 1000000000, description: The version that you last read. }
    ItemSummary:
      type: object
      required: [id, name, createdAt]
      additionalProperties: false
      properties:
        id: { $ref: "#/components/schemas/ItemId" }
        name: { type: string, minLength: 1, maxLength: 100 }
        createdAt: { type: string, format: date-time }
    ItemPage:
      type: object
      required: [items]
      additionalProperties: false
      properties:
        items:
          type: array
          items: { $ref: "#/components/schemas/ItemSummary" }
        cursor: { type: string, description: Leads to the next page. The last page has none. }
