/** The service as a handler of standard requests, for any runtime. docs/guides/serve.md shows it in use. */
import type { FilterSet } from './library/filter-set';
import type { RemoteRibbon } from './library/remote-ribbon';
import { mounted } from './service/mounted';
import { handlerOf } from './service/handler';

export interface HandlerOptions {
  /** The bearer token that `/lookup` and `/health` demand. */
  token?: string;
  /** The path under which the routes stand, such as `/ratings`. */
  basePath?: string;
  /** How often a request looks for a newer ribbon set; 10 by default. */
  refreshSeconds?: number;
}

export function createHandler(
  set: FilterSet | RemoteRibbon,
  { token, basePath, refreshSeconds = 10 }: HandlerOptions = {},
): (request: Request) => Promise<Response> {
  const handler = handlerOf(mounted(set, refreshSeconds), { token, basePath });
  return async (request) => handler(request);
}
