import * as z from 'zod';
import { record } from './record.js';

/** What `shell/pip-newest.py` prints, by project. */
export const pipNewest = record(
  z.string(),
  z.object({ version: z.string().optional(), failure: z.string().optional() }),
);
