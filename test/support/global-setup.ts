import type { TestProject } from 'vitest/node';
import type { Protocol } from '../../src/db/target';
import { prepareFixtures } from './fixture-databases';

declare module 'vitest' {
  interface ProvidedContext {
    /** A database with the fixtures' schema on each engine. Tests must leave it as it is. */
    urls: Record<Protocol, string>;
  }
}

export default async function setUp(project: TestProject) {
  const { urls, cleanUp } = await prepareFixtures();
  project.provide('urls', urls);
  return cleanUp;
}
