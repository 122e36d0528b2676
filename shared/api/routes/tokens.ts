// No route makes a token, so one that leaks cannot outlive its revocation.
import * as z from 'zod';
import { HttpError, json } from '../http.js';
import { tokenReply } from '../replies.js';
import type { Route } from '../route.js';
import { NO_SUCH_TOKEN, Tokens } from '../tokens.js';

export const TOKEN_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/v1/tokens',
    operation: {
      id: 'listTokens',
      summary: "The ids of the owner's tokens",
      replies: { 200: { description: 'Oldest first', content: z.array(tokenReply) } },
    },
    handle: async ({ service, owner }) => json(await new Tokens(service.store).list(owner)),
  },
  {
    method: 'DELETE',
    path: '/v1/tokens/{token_id}',
    operation: {
      id: 'revokeToken',
      summary: "Revoke one of the owner's tokens",
      replies: { 200: { description: 'It no longer works', content: tokenReply } },
    },
    async handle({ service, owner, params }) {
      const revoked = await new Tokens(service.store).revoke(params.token_id, owner);
      if (!revoked) throw new HttpError(404, NO_SUCH_TOKEN);
      return json(revoked);
    },
  },
];
