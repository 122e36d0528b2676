import { CfnOutput, Stack } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { Api } from './api.js';
import type { Config } from './config.js';
import { Hardware } from './hardware.js';
import { Monitoring } from './monitoring.js';
import { Pipeline } from './pipeline.js';
import { Queues } from './queues.js';
import { Schedules } from './schedules.js';
import { Storage } from './storage.js';

export class GroundstateStack extends Stack {
  constructor(scope: Construct, config: Config) {
    super(scope, config.stackName, { description: 'groundstate: quantum optimisation as serverless functions' });
    // W3005 calls a DependsOn redundant that the CDK itself puts on every function, for its role.
    this.addMetadata('cfn-lint', { config: { ignore_checks: ['W3005'] } });
    const parts = { config, storage: new Storage(this, 'Storage'), queues: new Queues(this, 'Queues') };
    const pipeline = new Pipeline(this, 'Pipeline', parts);
    const api = new Api(this, 'Api', parts);
    const schedules = new Schedules(this, 'Schedules', parts);
    new Hardware(this, 'Hardware', parts, [api.handler, schedules.handler], pipeline.device);
    // Last, as it watches whichever functions there are.
    const { topic } = new Monitoring(this, 'Monitoring', parts, api);

    new CfnOutput(this, 'ApiUrl', { value: api.http.apiEndpoint, description: 'For --url' });
    new CfnOutput(this, 'BucketName', {
      value: parts.storage.bucket.bucketName,
      description: 'For groundstate token --bucket',
    });
    new CfnOutput(this, 'ScheduleTopic', {
      value: schedules.topic.topicArn,
      description: 'Subscribe to hear of failed runs and stale prices',
    });
    new CfnOutput(this, 'AlarmTopic', { value: topic.topicArn, description: 'Subscribe to hear of alarms' });
  }
}
