import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { configOf } from './config.js';
import { GroundstateStack } from './stack.js';

const app = new App();
new GroundstateStack(app, configOf(app.node.getAllContext()));
// A finding without a stated exception fails the synthesis.
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
app.synth();
