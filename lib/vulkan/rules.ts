// Every valid-usage id of the two extensions. docs/vuids.md is generated from this table, and tests hold it to the code.

/** How one valid-usage id is kept. */
export interface Rule<Kind extends 'checked' | 'impossible' = 'checked' | 'impossible'> {
  readonly kind: Kind;
  /** What is required, or why it cannot be broken. */
  readonly how: string;
}

const checked = (how: string): Rule<'checked'> => ({ kind: 'checked', how });
const impossible = (how: string): Rule<'impossible'> => ({ kind: 'impossible', how });

const WIDTH = checked('An integer from `minWidth` to `maxWidth`.');
const HEIGHT = checked('An integer from `minHeight` to `maxHeight`.');
const IMAGE_FORMAT = checked('One of the formats that the device lists for input.');
const VECTOR_FORMAT = checked('One of the formats that the device lists for output.');
const COST_FORMAT = checked('With the cost flag, one of the formats that the device lists for cost.');
const OUTPUT_GRID = checked('Exactly one of the supported output grids.');
const READ_STAGE = checked('Optical-flow read access needs the optical-flow stage.');
const WRITE_STAGE = checked('Optical-flow write access needs the optical-flow stage.');
const HANDLE = checked('A handle of the right type that has not been destroyed.');
const PARENT = checked('The handle belongs to the given device.');
const STRUCT = checked('An object.');
const FLAGS = checked('An unsigned 32-bit integer with no unknown bit.');
const NOT_ZERO = checked('Not 0.');
const ENUM = checked('A value that the registry lists for the type.');

const S_TYPE = impossible('The addon fills in `sType`.');
const P_NEXT = impossible('The addon builds the chain from named members, each at most once.');
const NO_ALLOCATOR = impossible('The allocator is always null.');
const OUTPUT = impossible('The addon owns the output memory.');
const NO_SCOPES = impossible('No render pass or video scope can be begun.');
const NOT_OFFERED = impossible('The API does not offer this command or struct.');

/** The ids of VK_NV_optical_flow. */
export const NV_RULES = {
  // Explicit rules
  'VUID-VkBufferMemoryBarrier2-dstAccessMask-07455': READ_STAGE,
  'VUID-VkBufferMemoryBarrier2-srcAccessMask-07455': READ_STAGE,
  'VUID-VkImageMemoryBarrier2-dstAccessMask-07455': READ_STAGE,
  'VUID-VkImageMemoryBarrier2-srcAccessMask-07455': READ_STAGE,
  'VUID-VkMemoryBarrier2-dstAccessMask-07455': READ_STAGE,
  'VUID-VkMemoryBarrier2-srcAccessMask-07455': READ_STAGE,
  'VUID-VkBufferMemoryBarrier2-dstAccessMask-07456': WRITE_STAGE,
  'VUID-VkBufferMemoryBarrier2-srcAccessMask-07456': WRITE_STAGE,
  'VUID-VkImageMemoryBarrier2-dstAccessMask-07456': WRITE_STAGE,
  'VUID-VkImageMemoryBarrier2-srcAccessMask-07456': WRITE_STAGE,
  'VUID-VkMemoryBarrier2-dstAccessMask-07456': WRITE_STAGE,
  'VUID-VkMemoryBarrier2-srcAccessMask-07456': WRITE_STAGE,
  'VUID-VkOpticalFlowSessionCreateInfoNV-width-07581': WIDTH,
  'VUID-VkOpticalFlowSessionCreateInfoNV-height-07582': HEIGHT,
  'VUID-VkOpticalFlowSessionCreateInfoNV-imageFormat-07583': IMAGE_FORMAT,
  'VUID-VkOpticalFlowSessionCreateInfoNV-flowVectorFormat-07584': VECTOR_FORMAT,
  'VUID-VkOpticalFlowSessionCreateInfoNV-costFormat-07585': COST_FORMAT,
  'VUID-VkOpticalFlowSessionCreateInfoNV-outputGridSize-07586': OUTPUT_GRID,
  'VUID-VkOpticalFlowSessionCreateInfoNV-hintGridSize-07587': checked(
    'With the hint flag, exactly one of the supported hint grids.',
  ),
  'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07588': checked('The hint flag needs `hintSupported`.'),
  'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07589': checked('The cost flag needs `costSupported`.'),
  'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07590': checked('The global-flow flag needs `globalFlowSupported`.'),
  'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07591': checked(
    'The regions flag needs `maxNumRegionsOfInterest` above 0.',
  ),
  'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07592': checked(
    'The both-directions flag needs `bidirectionalFlowSupported`.',
  ),
  'VUID-VkOpticalFlowExecuteInfoNV-regionCount-07593': checked('No regions unless the session has the regions flag.'),
  'VUID-vkCreateImage-device-09666': checked('One of the queue families of the device can use images.'),

  // Implicit rules
  'VUID-VkOpticalFlowExecuteInfoNV-flags-parameter': FLAGS,
  'VUID-VkOpticalFlowExecuteInfoNV-pRegions-parameter': checked('An array of rectangles of integers.'),
  'VUID-VkOpticalFlowImageFormatInfoNV-usage-parameter': FLAGS,
  'VUID-VkOpticalFlowImageFormatInfoNV-usage-requiredbitmask': NOT_ZERO,
  'VUID-VkOpticalFlowSessionCreateInfoNV-costFormat-parameter': ENUM,
  'VUID-VkOpticalFlowSessionCreateInfoNV-flags-parameter': FLAGS,
  'VUID-VkOpticalFlowSessionCreateInfoNV-flowVectorFormat-parameter': ENUM,
  'VUID-VkOpticalFlowSessionCreateInfoNV-hintGridSize-parameter': FLAGS,
  'VUID-VkOpticalFlowSessionCreateInfoNV-imageFormat-parameter': ENUM,
  'VUID-VkOpticalFlowSessionCreateInfoNV-outputGridSize-parameter': FLAGS,
  'VUID-VkOpticalFlowSessionCreateInfoNV-outputGridSize-requiredbitmask': NOT_ZERO,
  'VUID-VkOpticalFlowSessionCreateInfoNV-performanceLevel-parameter': ENUM,
  'VUID-VkOpticalFlowSessionCreatePrivateDataInfoNV-pPrivateData-parameter': checked('A byte array that is not empty.'),
  'VUID-vkBindOpticalFlowSessionImageNV-bindingPoint-parameter': ENUM,
  'VUID-vkBindOpticalFlowSessionImageNV-device-parameter': HANDLE,
  'VUID-vkBindOpticalFlowSessionImageNV-layout-parameter': ENUM,
  'VUID-vkBindOpticalFlowSessionImageNV-session-parameter': HANDLE,
  'VUID-vkBindOpticalFlowSessionImageNV-session-parent': PARENT,
  'VUID-vkBindOpticalFlowSessionImageNV-view-parameter': HANDLE,
  'VUID-vkBindOpticalFlowSessionImageNV-view-parent': PARENT,
  'VUID-vkCmdOpticalFlowExecuteNV-commandBuffer-cmdpool': checked(
    'The queue family of the pool has the optical-flow bit.',
  ),
  'VUID-vkCmdOpticalFlowExecuteNV-commandBuffer-parameter': HANDLE,
  'VUID-vkCmdOpticalFlowExecuteNV-commandBuffer-recording': checked('The command buffer has been begun and not ended.'),
  'VUID-vkCmdOpticalFlowExecuteNV-commonparent': checked('Both handles belong to one device.'),
  'VUID-vkCmdOpticalFlowExecuteNV-pExecuteInfo-parameter': STRUCT,
  'VUID-vkCmdOpticalFlowExecuteNV-session-parameter': HANDLE,
  'VUID-vkCreateOpticalFlowSessionNV-device-parameter': HANDLE,
  'VUID-vkCreateOpticalFlowSessionNV-pCreateInfo-parameter': STRUCT,
  'VUID-vkDestroyOpticalFlowSessionNV-device-parameter': HANDLE,
  'VUID-vkDestroyOpticalFlowSessionNV-session-parameter': HANDLE,
  'VUID-vkDestroyOpticalFlowSessionNV-session-parent': PARENT,
  'VUID-vkGetPhysicalDeviceOpticalFlowImageFormatsNV-pOpticalFlowImageFormatInfo-parameter': STRUCT,
  'VUID-vkGetPhysicalDeviceOpticalFlowImageFormatsNV-physicalDevice-parameter': HANDLE,

  // Kept by construction
  'VUID-VkDeviceCreateInfo-pNext-pNext': P_NEXT,
  'VUID-VkImageCreateInfo-pNext-pNext': P_NEXT,
  'VUID-VkMemoryRangeBarrierKHR-dstAccessMask-07455': NOT_OFFERED,
  'VUID-VkMemoryRangeBarrierKHR-dstAccessMask-07456': NOT_OFFERED,
  'VUID-VkMemoryRangeBarrierKHR-srcAccessMask-07455': NOT_OFFERED,
  'VUID-VkMemoryRangeBarrierKHR-srcAccessMask-07456': NOT_OFFERED,
  'VUID-VkOpticalFlowExecuteInfoNV-pNext-pNext': P_NEXT,
  'VUID-VkOpticalFlowExecuteInfoNV-sType-sType': S_TYPE,
  'VUID-VkOpticalFlowImageFormatInfoNV-sType-sType': S_TYPE,
  'VUID-VkOpticalFlowImageFormatPropertiesNV-pNext-pNext': P_NEXT,
  'VUID-VkOpticalFlowImageFormatPropertiesNV-sType-sType': S_TYPE,
  'VUID-VkOpticalFlowSessionCreateInfoNV-pNext-pNext': P_NEXT,
  'VUID-VkOpticalFlowSessionCreateInfoNV-sType-sType': S_TYPE,
  'VUID-VkOpticalFlowSessionCreateInfoNV-sType-unique': P_NEXT,
  'VUID-VkOpticalFlowSessionCreatePrivateDataInfoNV-sType-sType': S_TYPE,
  'VUID-VkPhysicalDeviceImageFormatInfo2-pNext-pNext': P_NEXT,
  'VUID-VkPhysicalDeviceOpticalFlowFeaturesNV-sType-sType': S_TYPE,
  'VUID-VkPhysicalDeviceOpticalFlowPropertiesNV-sType-sType': S_TYPE,
  'VUID-VkPhysicalDeviceProperties2-pNext-pNext': P_NEXT,
  'VUID-vkCmdBeginDebugUtilsLabelEXT-commandBuffer-cmdpool': NOT_OFFERED,
  'VUID-vkCmdDebugMarkerBeginEXT-commandBuffer-cmdpool': NOT_OFFERED,
  'VUID-vkCmdDebugMarkerEndEXT-commandBuffer-cmdpool': NOT_OFFERED,
  'VUID-vkCmdDebugMarkerInsertEXT-commandBuffer-cmdpool': NOT_OFFERED,
  'VUID-vkCmdEndDebugUtilsLabelEXT-commandBuffer-cmdpool': NOT_OFFERED,
  'VUID-vkCmdInsertDebugUtilsLabelEXT-commandBuffer-cmdpool': NOT_OFFERED,
  'VUID-vkCmdOpticalFlowExecuteNV-renderpass': NO_SCOPES,
  'VUID-vkCmdOpticalFlowExecuteNV-suspended': NO_SCOPES,
  'VUID-vkCmdOpticalFlowExecuteNV-videocoding': NO_SCOPES,
  'VUID-vkCmdResetQueryPool-commandBuffer-cmdpool': NOT_OFFERED,
  'VUID-vkCmdWriteTimestamp-commandBuffer-cmdpool': NOT_OFFERED,
  'VUID-vkCreateOpticalFlowSessionNV-device-queuecount': impossible('`createDevice` refuses a device with no queue.'),
  'VUID-vkCreateOpticalFlowSessionNV-pAllocator-parameter': NO_ALLOCATOR,
  'VUID-vkCreateOpticalFlowSessionNV-pSession-parameter': OUTPUT,
  'VUID-vkDestroyOpticalFlowSessionNV-pAllocator-parameter': NO_ALLOCATOR,
  'VUID-vkGetPhysicalDeviceOpticalFlowImageFormatsNV-pFormatCount-parameter': OUTPUT,
  'VUID-vkGetPhysicalDeviceOpticalFlowImageFormatsNV-pImageFormatProperties-parameter': OUTPUT,
} as const;

/** The ids of VK_ARM_data_graph_optical_flow. */
export const ARM_RULES = {
  // Explicit rules
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM-pQueueFamilyDataGraphProperties-09957':
    checked('The entry is one that this device lists for this family.'),
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM-pProperties-09958': checked(
    'The wrapper asks for optical-flow limits, so the operation must be optical flow.',
  ),
  'VUID-VkDataGraphPipelineResourceInfoARM-descriptorSet-09962': checked('Every resource has a `layout`.'),
  'VUID-VkDataGraphPipelineSingleNodeCreateInfoARM-nodeType-09963': checked(
    '`opticalFlowCreateInfo` is present; the addon chains it behind the node.',
  ),
  'VUID-vkCmdDispatchDataGraphARM-pInfo-09964': checked('The reuse flags need a session with the cache flag.'),
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM-pQueueFamilyDataGraphProperties-09965':
    checked('The operation is named `OpticalFlow`.'),
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-width-09966': WIDTH,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-height-09967': HEIGHT,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-imageFormat-09968': IMAGE_FORMAT,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-flowVectorFormat-09969': VECTOR_FORMAT,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-costFormat-09970': COST_FORMAT,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-outputGridSize-09971': OUTPUT_GRID,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-hintGridSize-09972': checked(
    'With the hint flag, 0 or exactly one of the supported hint grids.',
  ),
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-hintGridSize-09973': checked('0, or the output grid.'),
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-flags-09974': checked('The hint flag needs `hintSupported`.'),
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-flags-09975': checked('The cost flag needs `costSupported`.'),
  'VUID-VkDataGraphPipelineOpticalFlowDispatchInfoARM-meanFlowL1NormHint-09976': checked(
    'An integer from 0 to the longer side of the frame.',
  ),
  'VUID-VkDataGraphPipelineCreateInfoARM-pNext-09977': checked(
    '`singleNodeCreateInfo`, the only source of a pipeline on offer, is present.',
  ),
  'VUID-VkDataGraphPipelineSingleNodeCreateInfoARM-nodeType-09978': checked(
    'Exactly one input, reference and flow-vector connection.',
  ),
  'VUID-VkDataGraphPipelineSingleNodeCreateInfoARM-nodeType-09979': checked(
    'Exactly one hint connection if the hint grid is not 0.',
  ),
  'VUID-vkCmdDispatchDataGraphARM-nodeType-09981': checked(
    '`queueSubmit2` follows each image through its barriers, and compares its layout with the declared one.',
  ),

  // Implicit rules
  'VUID-VkDataGraphOpticalFlowImageFormatInfoARM-usage-parameter': FLAGS,
  'VUID-VkDataGraphOpticalFlowImageFormatInfoARM-usage-requiredbitmask': NOT_ZERO,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-costFormat-parameter': ENUM,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-flags-parameter': FLAGS,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-flowVectorFormat-parameter': ENUM,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-imageFormat-parameter': ENUM,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-performanceLevel-parameter': ENUM,
  'VUID-VkDataGraphPipelineOpticalFlowDispatchInfoARM-flags-parameter': FLAGS,
  'VUID-VkDataGraphPipelineResourceInfoImageLayoutARM-layout-parameter': ENUM,
  'VUID-VkDataGraphPipelineSingleNodeConnectionARM-connection-parameter': ENUM,
  'VUID-VkDataGraphPipelineSingleNodeCreateInfoARM-connectionCount-arraylength': checked('At least one connection.'),
  'VUID-VkDataGraphPipelineSingleNodeCreateInfoARM-nodeType-parameter': ENUM,
  'VUID-VkDataGraphPipelineSingleNodeCreateInfoARM-pConnections-parameter': checked('An array of objects.'),
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM-pQueueFamilyDataGraphProperties-parameter':
    STRUCT,
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM-physicalDevice-parameter': HANDLE,
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM-pOpticalFlowImageFormatInfo-parameter':
    STRUCT,
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM-pQueueFamilyDataGraphProperties-parameter':
    STRUCT,
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM-physicalDevice-parameter': HANDLE,

  // Kept by construction
  'VUID-VkDataGraphOpticalFlowImageFormatInfoARM-sType-sType': S_TYPE,
  'VUID-VkDataGraphOpticalFlowImageFormatPropertiesARM-pNext-pNext': P_NEXT,
  'VUID-VkDataGraphOpticalFlowImageFormatPropertiesARM-sType-sType': S_TYPE,
  'VUID-VkDataGraphPipelineCreateInfoARM-pNext-pNext': P_NEXT,
  'VUID-VkDataGraphPipelineDispatchInfoARM-pNext-pNext': P_NEXT,
  'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-sType-sType': S_TYPE,
  'VUID-VkDataGraphPipelineOpticalFlowDispatchInfoARM-sType-sType': S_TYPE,
  'VUID-VkDataGraphPipelineResourceInfoARM-pNext-pNext': P_NEXT,
  'VUID-VkDataGraphPipelineResourceInfoImageLayoutARM-sType-sType': S_TYPE,
  'VUID-VkDataGraphPipelineSingleNodeConnectionARM-pNext-pNext': P_NEXT,
  'VUID-VkDataGraphPipelineSingleNodeConnectionARM-sType-sType': S_TYPE,
  'VUID-VkDataGraphPipelineSingleNodeCreateInfoARM-sType-sType': S_TYPE,
  'VUID-VkPhysicalDeviceDataGraphOpticalFlowFeaturesARM-sType-sType': S_TYPE,
  'VUID-VkQueueFamilyDataGraphOpticalFlowPropertiesARM-pNext-pNext': P_NEXT,
  'VUID-VkQueueFamilyDataGraphOpticalFlowPropertiesARM-sType-sType': S_TYPE,
  'VUID-vkCmdDispatchDataGraphARM-nodeType-09980': impossible(
    'Every pipeline that can be created is an optical-flow pipeline.',
  ),
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM-pFormatCount-parameter': OUTPUT,
  'VUID-vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM-pImageFormatProperties-parameter': OUTPUT,
} as const;

type Rules = typeof NV_RULES & typeof ARM_RULES;

/** An id that the table says is checked. Checks name their ids by this type, so a slip fails to compile. */
export type CheckedVuid = { [Id in keyof Rules]: Rules[Id] extends Rule<'checked'> ? Id : never }[keyof Rules];
