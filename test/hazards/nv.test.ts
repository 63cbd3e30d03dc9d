import { describe, expect, test } from 'vitest';
import { driverMissing } from '../support/driver.js';
import { commit, reportsFirst } from './mistakes.js';

describe.skipIf(driverMissing)('VK_NV_optical_flow', () => {
  reportsFirst('rtx4090', 'VUID-VkOpticalFlowSessionCreateInfoNV-', [
    ['width=31', 'width-07581'],
    ['width=8193', 'width-07581'],
    ['height=31', 'height-07582'],
    ['height=4294967295', 'height-07582'],
    ['imageFormat=37', 'imageFormat-07583'],
    ['flowVectorFormat=83', 'flowVectorFormat-07584'],
    ['flags=2 costFormat=74', 'costFormat-07585'],
    ['outputGridSize=8', 'outputGridSize-07586'],
    ['outputGridSize=3', 'outputGridSize-07586'],
    ['flags=1', 'hintGridSize-07587'],
    ['flags=1 hintGridSize=12', 'hintGridSize-07587'],
    ['flags=1 hintGridSize=4', 'flags-07588', { overrides: { hintSupported: false } }],
    ['flags=2 costFormat=13', 'flags-07589', { overrides: { costSupported: false } }],
    ['flags=4', 'flags-07590', { overrides: { globalFlowSupported: false } }],
    ['flags=8', 'flags-07591', { overrides: { maxNumRegionsOfInterest: 0 } }],
    ['flags=16', 'flags-07592', { overrides: { bidirectionalFlowSupported: false } }],
    ['flags=32', 'flags-parameter'],
    ['imageFormat=999', 'imageFormat-parameter'],
    ['flowVectorFormat=999', 'flowVectorFormat-parameter'],
    ['costFormat=999', 'costFormat-parameter'],
    ['outputGridSize=0', 'outputGridSize-requiredbitmask'],
    ['outputGridSize=16', 'outputGridSize-parameter'],
    ['hintGridSize=16', 'hintGridSize-parameter'],
    ['performanceLevel=4', 'performanceLevel-parameter'],
    ['sType=0', 'sType-sType'],
    ['pNext', 'pNext-pNext'],
    ['data.twice', 'sType-unique'],
  ]);
  reportsFirst('rtx4090', 'VUID-VkOpticalFlow', [
    ['data.null', 'SessionCreatePrivateDataInfoNV-pPrivateData-parameter'],
    ['query.sType=0', 'ImageFormatInfoNV-sType-sType'],
    ['query.usage=0', 'ImageFormatInfoNV-usage-requiredbitmask'],
    ['query.usage=32', 'ImageFormatInfoNV-usage-parameter'],
    ['input.flowUsage=0', 'ImageFormatInfoNV-usage-requiredbitmask'],
    ['answer.sType=0', 'ImageFormatPropertiesNV-sType-sType'],
    ['answer.pNext', 'ImageFormatPropertiesNV-pNext-pNext'],
    ['regionCount=1', 'ExecuteInfoNV-regionCount-07593'],
    ['flags=8 regionCount=1 regions.null', 'ExecuteInfoNV-pRegions-parameter'],
    ['execute.flags=2', 'ExecuteInfoNV-flags-parameter'],
    ['execute.sType=0', 'ExecuteInfoNV-sType-sType'],
    ['execute.pNext', 'ExecuteInfoNV-pNext-pNext'],
  ]);
  reportsFirst('rtx4090', 'VUID-vk', [
    ['query.null', 'GetPhysicalDeviceOpticalFlowImageFormatsNV-pOpticalFlowImageFormatInfo-parameter'],
    ['count.null', 'GetPhysicalDeviceOpticalFlowImageFormatsNV-pFormatCount-parameter'],
    ['info.null', 'CreateOpticalFlowSessionNV-pCreateInfo-parameter'],
    ['session.null', 'CreateOpticalFlowSessionNV-pSession-parameter'],
    ['destroy-twice', 'DestroyOpticalFlowSessionNV-session-parameter'],
    ['bind.point=9', 'BindOpticalFlowSessionImageNV-bindingPoint-parameter'],
    ['bind.layout=99', 'BindOpticalFlowSessionImageNV-layout-parameter'],
    ['bind.wild-session', 'BindOpticalFlowSessionImageNV-session-parameter'],
    ['bind.wild-view', 'BindOpticalFlowSessionImageNV-view-parameter'],
    ['bind.foreign-session', 'BindOpticalFlowSessionImageNV-session-parent'],
    ['bind.foreign-view', 'BindOpticalFlowSessionImageNV-view-parent'],
    ['execute-after-end', 'CmdOpticalFlowExecuteNV-commandBuffer-recording'],
    ['execute-on-graphics-queue', 'CmdOpticalFlowExecuteNV-commandBuffer-cmdpool'],
    ['execute.null-session', 'CmdOpticalFlowExecuteNV-session-parameter'],
    ['execute.foreign-session', 'CmdOpticalFlowExecuteNV-commonparent'],
    ['execute.null', 'CmdOpticalFlowExecuteNV-pExecuteInfo-parameter'],
  ]);
  reportsFirst('rtx4090', 'RULE-', [
    ['feature-off', 'feature-not-enabled'],
    ['flow-info-not-chained', 'binding-usage'],
    ['output.flowUsage=4', 'binding-usage'],
    ['input.format=37', 'image-format'],
    ['input.format=44', 'binding-format'],
    ['output.side=256', 'binding-size'],
    ['input.side=255', 'binding-size'],
    ['bind.point=0', 'binding-point-unknown'],
    ['unbind-reference', 'binding-missing'],
    ['flags=4', 'binding-missing'],
    ['flags=16 output-twice', 'binding-aliased'],
    ['flags=8 regionCount=33', 'too-many-regions'],
    ['flags=8 regionCount=1 region.x=128', 'region-outside-frame'],
    ['flags=8 regionCount=1 region.x=4294967168 region.width=128', 'region-outside-frame'],
  ]);
  reportsFirst('rtx4090', 'HAZARD-', [
    ['extension-off', 'feature-without-extension'],
    ['many-queues', 'too-many-queues'],
    ['mip-levels', 'image-shape'],
    ['output.flowUsage=6', 'several-flow-usages'],
    ['first-memory-type', 'image-in-system-memory'],
    ['uncached-readback', 'uncached-readback'],
    ['aliasing-view', 'aliasing-view'],
    ['input.usage=8', 'image-not-sampled'],
    ['bind.layout=5', 'layout-not-general'],
    ['exclusive-sharing', 'exclusive-sharing'],
    ['hintGridSize=4', 'unused-field'],
    ['costFormat=13', 'unused-field'],
    ['flags=1 hintGridSize=2', 'hint-grid-finer-than-output'],
    ['rebind-in-flight', 'rebind-in-flight'],
    ['rebind-after-recording', 'rebind-after-recording'],
    ['reference-not-uploaded', 'unwritten-input'],
    ['execute.flags=0', 'temporal-hints-on-first-pair'],
    ['flags=8 regionCount=1 region.x=64 region.width=128', 'region-alignment'],
    ['flags=8 regionCount=1 region.width=216', 'region-alignment'],
    ['flags=8 regionCount=1 region.y=16', 'region-alignment'],
    ['flags=8 regionCount=1 region.height=48', 'region-alignment'],
  ]);

  test('a map is the frame divided by the grid, rounded up', async () => {
    const { violations } = await commit(
      'rtx4090',
      'nv width=253 height=253 input.side=253 reference.side=253 output.side=63',
    );
    expect(violations[0].message).toBe('FLOW_VECTOR needs 64x64, not 63x63');
  });
});
