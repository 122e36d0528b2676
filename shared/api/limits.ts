/** A Lambda's event ends at 6 MB, and holds the body escaped or in base64. */
export const MAX_BODY_BYTES = 4 * 2 ** 20;
/** For one upload, and for all of a job's together: they are read within API Gateway's 30 s. */
export const MAX_UPLOAD_BYTES = 64 * 2 ** 20;
/** How long a link to upload or download stays good. */
export const LINK_SECONDS = 900;
export const UPLOAD_DAYS = 7;
