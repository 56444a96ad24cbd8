/**
 * The name of an empty family that `db.schema.sync` keeps for a moment, while it has the turn to create others. It holds
 * the time at which it was made, so the oldest sorts first.
 */
export const SYNC_FLAG = /^teledamus_sync_(\d{13})_[\da-f]{8}$/;
