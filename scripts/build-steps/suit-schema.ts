import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { suitSchema } from '../../orchestrator/suit/schema.js';

const schema = z.toJSONSchema(suitSchema, { io: 'input' });
writeFileSync('dist/suit.schema.json', `${JSON.stringify(schema, null, 2)}\n`);
