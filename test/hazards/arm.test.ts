import { describe, expect, test } from 'vitest';
import { driverMissing } from '../support/driver.js';
import { commit, reportsFirst } from './mistakes.js';

describe.skipIf(driverMissing)('VK_ARM_data_graph_optical_flow', () => {
  reportsFirst('arm', 'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-', [
    ['width=63', 'width-09966'],
    ['height=8193', 'height-09967'],
    ['imageFormat=1000156003', 'imageFormat-09968'],
    ['flowVectorFormat=1000464000', 'flowVectorFormat-09969'],
    ['flags=2 costFormat=13', 'costFormat-09970'],
    ['outputGridSize=0', 'outputGridSize-09971'],
    ['outputGridSize=6', 'outputGridSize-09971'],
    ['flags=1 hintGridSize=4', 'hintGridSize-09972', { overrides: { supportedHintGridSizes: 8 } }],
    ['flags=1 hintGridSize=8', 'hintGridSize-09973'],
    ['flags=1 hintGridSize=4', 'flags-09974', { overrides: { hintSupported: false } }],
    ['flags=2 costFormat=74', 'flags-09975', { overrides: { costSupported: false } }],
    ['flags=4', 'flags-parameter'],
    ['imageFormat=999', 'imageFormat-parameter'],
    ['flowVectorFormat=999', 'flowVectorFormat-parameter'],
    ['costFormat=999', 'costFormat-parameter'],
    ['performanceLevel=4', 'performanceLevel-parameter'],
  ]);
  reportsFirst('arm', 'VUID-VkDataGraph', [
    ['query.sType=0', 'OpticalFlowImageFormatInfoARM-sType-sType'],
    ['query.usage=0', 'OpticalFlowImageFormatInfoARM-usage-requiredbitmask'],
    ['query.usage=16', 'OpticalFlowImageFormatInfoARM-usage-parameter'],
    ['answer.sType=0', 'OpticalFlowImageFormatPropertiesARM-sType-sType'],
    ['answer.pNext', 'OpticalFlowImageFormatPropertiesARM-pNext-pNext'],
    ['no-node', 'PipelineCreateInfoARM-pNext-09977'],
    ['pNext', 'PipelineCreateInfoARM-pNext-pNext'],
    ['flow-before-node', 'PipelineSingleNodeCreateInfoARM-nodeType-09963'],
    ['connectionCount=2', 'PipelineSingleNodeCreateInfoARM-nodeType-09978'],
    ['connection=1000631001', 'PipelineSingleNodeCreateInfoARM-nodeType-09978'],
    ['flags=1 hintGridSize=4', 'PipelineSingleNodeCreateInfoARM-nodeType-09979'],
    ['nodeType=0', 'PipelineSingleNodeCreateInfoARM-nodeType-parameter'],
    ['connectionCount=0', 'PipelineSingleNodeCreateInfoARM-connectionCount-arraylength'],
    ['connections.null', 'PipelineSingleNodeCreateInfoARM-pConnections-parameter'],
    ['connection=0', 'PipelineSingleNodeConnectionARM-connection-parameter'],
    ['connection.sType=0', 'PipelineSingleNodeConnectionARM-sType-sType'],
    ['connection.pNext', 'PipelineSingleNodeConnectionARM-pNext-pNext'],
    ['no-declared-layout', 'PipelineResourceInfoARM-descriptorSet-09962'],
    ['declared.layout=99', 'PipelineResourceInfoImageLayoutARM-layout-parameter'],
    ['execute.sType=0', 'PipelineDispatchInfoARM-pNext-pNext'],
    ['execute.flags=32', 'PipelineOpticalFlowDispatchInfoARM-flags-parameter'],
    ['meanFlowL1NormHint=257', 'PipelineOpticalFlowDispatchInfoARM-meanFlowL1NormHint-09976'],
  ]);
  reportsFirst('arm', 'VUID-vkGetPhysicalDeviceQueueFamilyDataGraph', [
    ['operation.version=1', 'EngineOperationPropertiesARM-pQueueFamilyDataGraphProperties-09957'],
    ['limits.sType=0', 'EngineOperationPropertiesARM-pProperties-09958'],
    ['query-other-operation', 'OpticalFlowImageFormatsARM-pQueueFamilyDataGraphProperties-09965'],
  ]);
  reportsFirst('arm', 'VUID-', [
    ['limits.pNext', 'VkQueueFamilyDataGraphOpticalFlowPropertiesARM-pNext-pNext'],
    ['declared.layout=5', 'vkCmdDispatchDataGraphARM-nodeType-09981'],
    ['output-left-undefined', 'vkCmdDispatchDataGraphARM-nodeType-09981'],
    ['24-bit-input', 'VkImageCreateInfo-imageCreateMaxMipLevels-02251'],
    ['output-not-storage', 'VkWriteDescriptorSet-descriptorType-00339'],
    ['rebind-in-flight', 'vkUpdateDescriptorSets-None-03047'],
    ['rebind-after-recording', 'vkQueueSubmit2-commandBuffer-03874'],
  ]);
  reportsFirst('arm', 'RULE-', [
    ['feature-off', 'feature-not-enabled'],
    ['push-constants', 'graph-push-constants'],
    ['flags=2 costFormat=74', 'connection-missing'],
    ['connection.binding=7', 'connection-not-in-layout'],
    ['resource-left-out', 'resource-not-declared'],
    ['bind-twice', 'memory-bound-twice'],
    ['pipeline-not-bound', 'session-pipeline-not-bound'],
    ['unbind-reference', 'binding-missing'],
    ['flow-info-not-chained', 'binding-usage'],
    ['outputGridSize=8', 'binding-size'],
    ['copy-first access-without-stage', 'graph-access-stage'],
    ['execute.flags=9', 'false-reuse-promise'],
  ]);
  reportsFirst('arm', 'HAZARD-', [
    ['query.usage=6', 'several-flow-usages'],
    ['second-session', 'sessions-share-pipeline'],
    ['record-in-flight', 'recording-in-flight'],
  ]);
  reportsFirst('arm-split', '', [
    ['misjudge-dependencies', 'VUID-vkCreateDevice-ppEnabledExtensionNames-01387'],
    ['copy-first', 'VUID-vkCmdCopyImage-commandBuffer-cmdpool'],
    ['copy-last', 'VUID-vkCmdPipelineBarrier2-commandBuffer-cmdpool'],
    ['wait-at-copy-stage', 'VUID-vkQueueSubmit2-stageMask-03870'],
    ['no-cache execute.flags=3', 'VUID-vkCmdDispatchDataGraphARM-pInfo-09964'],
    ['first-graph-family', 'RULE-operation-not-offered'],
    ['one-object-each', 'RULE-session-memory-unbound'],
  ]);

  test("two dispatches with nothing between them overlap in the session's memory", async () => {
    expect((await commit('arm', 'arm execute-twice')).ids).toContain('SYNC-overlapping-dispatches');
  });
});
