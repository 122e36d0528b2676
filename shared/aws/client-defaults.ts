/** For every client of the AWS SDK, which by itself waits for ever on a silent connection. */
export const CLIENT_DEFAULTS = {
  maxAttempts: 5,
  cacheMiddleware: true,
  requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
};
