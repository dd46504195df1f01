// `npm test` runs the quick tests, and `npm run sweep` the long ones.
import { defineConfig } from "vitest/config";

const project = (name: string) => ({ extends: true as const, test: { name, include: [`test/**/*.${name}.ts`] } });

export default defineConfig({
  test: {
    maxWorkers: "100%",
    testTimeout: 300_000,
    hookTimeout: 300_000,
    globalSetup: "test/support/announce.ts",
    projects: [project("test"), project("sweep")],
  },
});
