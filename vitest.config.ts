// `npm test` runs the quick tests, and `npm run sweep` the long ones.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const project = (name: string) => ({ extends: true as const, test: { name, include: [`test/**/*.${name}.ts`] } });

export default defineConfig({
  test: {
    maxWorkers: "100%",
    testTimeout: 300_000,
    hookTimeout: 300_000,
    env: { RTD_CACHE: fileURLToPath(new URL(".cache/kernels", import.meta.url)) },
    globalSetup: "test/support/announce.ts",
    projects: [project("test"), project("sweep")],
  },
});
