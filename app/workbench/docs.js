// Swagger UI would fill each option of an upload with a made-up value, which the service would then honour.
function withBlankOptions(spec) {
  for (const [name, schema] of Object.entries(spec.components.schemas)) {
    if (!name.endsWith("Form")) continue;
    for (const field of Object.values(schema.properties)) {
      if (field.format === "binary") continue;
      delete field.default;
      field.example = "";
    }
  }
  return spec;
}

fetch("openapi.json")
  .then((reply) => reply.json())
  .then((spec) =>
    SwaggerUIBundle({
      spec: withBlankOptions(spec),
      dom_id: "#docs",
      deepLinking: true,
      tryItOutEnabled: true,
      validatorUrl: null,
    }),
  );
