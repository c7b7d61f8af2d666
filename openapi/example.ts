// After `make clients`: node build/clients/typescript/example.js http://127.0.0.1:8000
import createClient from "openapi-fetch";
import type { components, paths } from "./hazardline.js";

const client = createClient<paths>({ baseUrl: process.argv[2] });
const model: components["schemas"]["CreditModel"] = {
  rates: { type: "flat", rate: 0.04 },
  intensity: { type: "flat", rate: 0.02 },
};

const priced = await client.POST("/v1/cds/spread", {
  body: { model, recovery: 0.4, maturities: [5], frequency: "continuous" },
});
const spread: number | undefined = priced.data?.fair_spread[0];

const refused = await client.POST("/v1/cds/spread", { body: { model, recovery: 40, maturities: [5] } });
const pointer: string | undefined = refused.error?.errors[0].pointer;

// @ts-expect-error: a CIR process needs its parameters.
const incomplete: components["schemas"]["CreditModel"] = { intensity: { type: "cir" } };

console.log(JSON.stringify({ spread, pointer }));
