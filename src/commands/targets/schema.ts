import { Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { jsonFlag } from '../../cli/flags.js';
import { KINDS } from '../../installers/kinds.js';
import { projectJsonSchema, recipeJsonSchema } from '../../schema/json-schema.js';

export default class Schema extends TueCommand {
  static override summary = 'Print a JSON Schema for install.yaml or tue.yaml, for editors';
  static override examples = [
    'tue targets schema > .install.schema.json',
    'tue targets schema --project > .tue.schema.json',
  ];
  static override flags = {
    ...jsonFlag,
    project: Flags.boolean({ summary: 'The schema of tue.yaml' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Schema);
    const schema = flags.project ? projectJsonSchema(KINDS) : recipeJsonSchema(KINDS);
    // Not printJson: masking would take the patterns for URLs with credentials.
    this.print([JSON.stringify(schema, null, 2)]);
  }
}
