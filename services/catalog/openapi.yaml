openapi: 3.0.3
info: { title: Catalog, version: 1.0.0 }
servers: [{ url: "http://127.0.0.1:4003" }]
security: [{ apiKey: [] }]
paths:
  /products:
    get:
      operationId: listProducts
      summary: List or search the products for sale.
      parameters:
        - { name: q, in: query, description: A part of the name., schema: { type: string } }
        - { name: category, in: query, schema: { $ref: "#/components/schemas/Category" } }
        - { name: limit, in: query, description: The most to return., schema: { type: integer, default: 20 } }
        - { name: offset, in: query, description: How many to skip., schema: { type: integer, default: 0 } }
      responses:
        "200":
          description: The products.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Product" } }
  /products/{id}:
    get:
      operationId: getProduct
      summary: One product, with its price and stock.
      parameters:
        - { name: id, in: path, required: true, description: "Such as p1.", schema: { type: string } }
      responses:
        "200":
          description: The product.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Product" }
        "404": { description: There is no such product. }
components:
  securitySchemes:
    apiKey: { type: apiKey, in: header, name: x-api-key }
  schemas:
    Category: { type: string, enum: [home, kitchen, clothing] }
    Product:
      type: object
      description: Something that the shop sells.
      properties:
        id: { type: string }
        name: { type: string }
        description: { type: string }
        category: { $ref: "#/components/schemas/Category" }
        price: { type: number, description: In euros. }
        stock: { type: integer, description: Pieces in the warehouse. }
